"""What an instructor makes from the course: problem sets, and a website."""
