"""The names under which an analysis keeps a record's catch and effort."""

# The leading dot keeps these apart from any column of a user's file.
CATCH = ".catch"
EFFORT = ".effort"
