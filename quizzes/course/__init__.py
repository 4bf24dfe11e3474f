"""The course: a path of short units, a placement, and questions that ask when a sound is heard."""
