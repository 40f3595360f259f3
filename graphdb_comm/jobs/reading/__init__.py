"""The jobs that answer a question, each from one committed version of an analysis."""
