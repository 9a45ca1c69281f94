"""The scope, its questions, and the records of generators against their tolerances."""
