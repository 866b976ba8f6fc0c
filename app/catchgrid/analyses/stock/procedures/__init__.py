"""Test harvest rules in a closed loop: the stock gives an index, and the index sets the TAC."""
