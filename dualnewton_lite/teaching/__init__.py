"""What is made from the course: a reader's own copy, problem sets, marks, slides and a website."""
