"""Tables of text, such as CSV: edge lists and matrices. They declare no format, so their form is inferred.

Start at `reader`. It splits the text into rows (`rows`, `comments`), and passes them to one of two modules:

- `edge_list` asks `counts` and `default_header` about the first row, and `layouts`, `headings` and
  `guessed_layout` about the columns. `reverse_costs` handles pgRouting's cost for each direction.
- `matrix` reads the matrix that `matrix_forms` locates, after `triangle` has restored any missing diagonal.
"""
