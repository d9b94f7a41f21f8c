"""The layout of the node map, which says what each detector is to the path table."""

#: A detector's word holds its node, reach and table row at these bits, then a kept flag.
NODE_AT, REACH_AT, ROW_AT, KEPT_AT = 0, 12, 24, 48
NODE_MAP_BITS = KEPT_AT + 1
