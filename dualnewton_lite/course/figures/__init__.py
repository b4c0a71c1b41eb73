"""The explorers and pictures of the course, one module per notebook."""
