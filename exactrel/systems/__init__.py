"""What is modelled: patterns, their automata, start-up plans and distributions."""
