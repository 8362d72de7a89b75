"""What all studies share: draws, arms, and means with their intervals."""
