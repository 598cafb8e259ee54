"""What a finished study hands to its readers: closing words, LaTeX, a page, notebooks and a manifest."""
