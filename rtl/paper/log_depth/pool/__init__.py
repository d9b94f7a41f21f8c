"""The pooled array: meshes of multiply-add processors, their banks, and the network between them."""
