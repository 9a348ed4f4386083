"""Networks and families of sets as bitsets, and the cut search on them."""
