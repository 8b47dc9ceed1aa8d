"""The paper's experiments: its random missions, its published results, and running them again."""
