"""What the model pages share: levers, comparison, links, charts."""
