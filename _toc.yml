format: jb-book
root: book/index
parts:
  - caption: Before the paper
    chapters:
      - file: book/primer
  - caption: The paper
    chapters:
      - file: book/1_introduction
      - file: book/2_model
      - file: book/3_spacings
      - file: book/4_high_energy
      - file: book/5_form_factor
      - file: book/5_1_diagonal
      - file: book/5_2_peak
      - file: book/5_3_counting
      - file: book/a_algorithm
      - file: book/claims
  - caption: Beyond the paper
    chapters:
      - file: book/time_reversal
      - file: book/three_classes
      - file: book/peaks
      - file: book/finite_size
  - caption: Use it
    chapters:
      - file: book/own_graph
      - file: book/resonances
  - caption: Notes on the later peaks
    chapters:
      - file: book/parity
      - file: book/decay
      - file: book/peaks_appendix
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/methods
      - file: book/api
      - file: book/bibliography
