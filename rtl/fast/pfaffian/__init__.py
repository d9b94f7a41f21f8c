"""The Pfaffian array, and the search for one cluster's matching."""
