"""The exercises' right answers and usual mistakes, one module per notebook. Students: spoilers."""
