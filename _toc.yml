format: jb-book
root: chapters/index
parts:
  - caption: The question
    chapters:
      - file: chapters/start
      - file: chapters/who_controls
      - file: chapters/foundations
        title: "Foundations: isoclines, the Jacobian and a press"
  - caption: Five papers
    chapters:
      - file: chapters/ponsard
        title: "Ponsard: more litter, more prey"
        sections:
          - file: chapters/ponsard_replication
            title: Replication
      - file: chapters/herendeen
        title: "Herendeen: how far a cascade travels"
        sections:
          - file: chapters/herendeen_replication
            title: Replication
      - file: chapters/abrams_vos
        title: "Abrams & Vos: when prey adapt"
        sections:
          - file: chapters/abrams_vos_replication
            title: Replication
      - file: chapters/brown
        title: "Brown: predators that help"
        sections:
          - file: chapters/brown_replication
            title: Replication
      - file: chapters/arditi
        title: "Arditi: webs that drain their soil"
        sections:
          - file: chapters/arditi_replication
            title: Replication
  - caption: Taken together
    chapters:
      - file: chapters/synthesis
      - file: chapters/interference
      - file: chapters/report
  - caption: Your turn
    chapters:
      - file: chapters/my_work
      - file: chapters/sandbox
      - file: chapters/your_model
      - file: chapters/recipes
      - file: chapters/your_gradient
      - file: chapters/instructors
      - file: chapters/make_it_yours
  - caption: Methods
    chapters:
      - file: chapters/regression
      - file: chapters/press
      - file: chapters/continuation
      - file: chapters/stiffness
      - file: chapters/sweeps
  - caption: Look it up
    chapters:
      - file: chapters/glossary
      - file: chapters/reference
      - file: chapters/bibliography
