project_name_override: truespan-client
package_name_override: truespan_client
literal_enums: true
post_hooks:
  - ruff check --isolated --no-cache --no-respect-gitignore --fix-only --select F401,I .
  - ruff format --isolated --no-cache --no-respect-gitignore .
