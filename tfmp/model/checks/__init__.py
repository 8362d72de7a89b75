"""What makes a schedule valid, and the gate through which every result passes."""
