"""The compiled twin of the reference, file for file. Its distances are local: see `near`.

A kernel allocates nothing for an ordinary shot, so lists and sets are arrays in a `Work`. A set is a field that holds
a *stamp*: a record is in the set if its field equals the set's stamp, and a new stamp empties it.
"""
