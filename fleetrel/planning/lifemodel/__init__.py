"""From one component's log to its life model, and the ages of its parts in service."""
