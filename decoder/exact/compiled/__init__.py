"""The compiled twin of the exact matcher. It breaks every tie as the reference does.

A kernel allocates nothing. Regions, covers and links are numbers of records in an `ExactWork`, handed out in order.
"""
