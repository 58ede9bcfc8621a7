"""The numbers behind the lesson, one module for each of its five steps."""
