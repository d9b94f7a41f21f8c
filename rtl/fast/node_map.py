"""The layout of the node map, which says what each detector is to the path table."""

#: A detector's word holds its node, reach and table row at these bits, then a kept flag.
NODE_AT = 0
REACH_AT = 12
ROW_AT = 24
KEPT_AT = 48
NODE_MAP_BITS = KEPT_AT + 1
