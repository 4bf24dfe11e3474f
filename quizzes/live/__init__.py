"""Live listening in a lecture hall: a projector, and a class that votes by phone."""
