"""LocalSearch-SE and OnlineAll-SE. docs/search.md explains how the parts fit together."""
