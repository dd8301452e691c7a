# shellcheck shell=bash
# Bash completion. It asks the program, so it knows every installed plugin and workload.

_loadline() {
  local program=$1 current=$2 previous=$3 command=${COMP_WORDS[1]} words=
  if [[ $current == -* ]]; then
    [[ $COMP_CWORD -gt 1 ]] || command=
    words=$("$program" ${command:+"$command"} --help 2>/dev/null | grep '^ *-' | grep -oE -- '--[a-z-]+')
  elif [[ $COMP_CWORD -eq 1 ]]; then
    words=$(
      "$program" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]\+\) .*/\1/p'
      "$program" plugins 2>/dev/null | cut -d ' ' -f 1
    )
  else
    case $COMP_CWORD/$previous in
      2/run | 2/search | 2/sweep | [23]/versus | 2/prepare | 2/check | 2/serve)
        words=$("$program" workloads | cut -d ' ' -f 1)
        mapfile -t COMPREPLY < <(compgen -f -- "$current")
        compopt -o filenames 2>/dev/null
        ;;
      2/plugins | 2/init) words=$("$program" plugins 2>/dev/null | cut -d ' ' -f 1) ;;
      2/explain) words=$("$program" explain | grep -E '^  [a-z_]+$') ;;
      2/analyze) words=$("$program" analyze --help | sed -n 's/.*KIND.*{\(.*\)}.*/\1/p' | tr , ' ') ;;
      2/*) words=$("$program" plugins "$command" 2>/dev/null | awk '$1 == "loadline" { print $3 }') ;;
    esac
  fi
  # Not compgen -W, which would expand what a plugin calls itself.
  local word all
  read -r -d '' -a all <<<"$words"
  for word in "${all[@]}"; do
    [[ $word != "$current"* ]] || COMPREPLY+=("$word")
  done
}
complete -o default -F _loadline loadline
