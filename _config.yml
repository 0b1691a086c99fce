title: Regional Regression for Hydrologists
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", _build, benchmarks, dist, docs, regreg, scripts, tests, tooling,
                   venv, "*.md", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: force
  timeout: 600
  run_in_temp: true     # a chapter must not lean on files of the repository
  stderr_output: warn
  show_tb: true

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  extra_footer: Text and code are under the MIT licence. The data sets carry their own credits.

latex:
  use_jupyterbook_latex: false

sphinx:
  local_extensions:
    book._ext: .
  recursive_update: true
  config:
    language: en
    bibtex_reference_style: round_brackets
    bibtex_default_style: plain
    html_static_path: [book/_static]
    html_css_files: [book.css, print.css]
    html_favicon: book/_static/favicon.svg
    html_context: {default_mode: auto}
    html_copy_source: false
    html_show_copyright: false
    html_theme_options:
      navbar_persistent: []     # else there are two search bars
      use_download_button: false
      use_fullscreen_button: false
      footer_content_items: [extra-footer.html]
    myst_heading_anchors: 3
    numfig_format: {figure: "Figure %s"}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # An explorer is shown as its still, which live.js brings to life: no widget manager is loaded.
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
