"""The library: recordings, their clips and the AI's predictions."""
