"""One folder for each question, with its search, background, constants, facts and sentences."""
