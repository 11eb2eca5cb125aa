"""The tables of a book, read into `xl_pricer.book`. A fault in one trade stays with that trade."""
