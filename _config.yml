title: trophica
author: the trophica developers
copyright: "2026"
only_build_toc_files: true
# A paired notebook would be a second source for its page.
exclude_patterns: [_build, ".*", "chapters/*.ipynb", "**.ipynb_checkpoints"]
bibtex_bibfiles: [references.bib]

execute:
  # Only inline execution lets {eval} put a computed number in the prose.
  execute_notebooks: inline
  timeout: 900
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true
  extra_footer: Text CC BY 4.0, code MIT.

sphinx:
  extra_extensions: [sphinx_exercise, trophica.book.extension]
  config:
    nb_eval_name_regex: ".+"
    nb_execution_show_tb: true
    nb_code_prompt_show: code
    nb_code_prompt_hide: hide the code
    # Equations are numbered from 1 on each page, as they are in its notebook.
    math_numfig: false
    nb_merge_streams: true
    togglebutton_open_on_print: false
    bibtex_reference_style: author_year
    html_theme_options:
      navbar_persistent: []
      # It floats over whatever is at the foot of the screen, such as a slider.
      back_to_top_button: false
      home_page_in_toc: true
      extra_footer: Text CC BY 4.0, code MIT.
