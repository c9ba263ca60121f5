"""The searches. Each is one `Algorithm`, named by its settings in `gaseq_core.hyperparameters`."""
