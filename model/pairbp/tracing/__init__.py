"""``pairbp trace``: the range, the saturation and the error of every signal, over many vectors."""
