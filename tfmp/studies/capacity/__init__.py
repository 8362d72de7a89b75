"""How much traffic can be carried within a target for the mean delay?"""
