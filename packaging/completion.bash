# shellcheck shell=bash
# Bash completion for vagus, vagus-server and vagus-client. It reads their --help.

_vagus() {
  local program=${1/#\~/$HOME} word=$2 previous=$3 command=${COMP_WORDS[1]} words configs
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words=$("$program" --help 2>/dev/null | sed -nE 's/^  ([-a-z]+).*/\1/p')
  elif [[ $word == -* ]]; then
    words="--help $("$program" "$command" --help 2>/dev/null | sed -nE 's/^  (--[-a-z]+).*/\1/p')"
  elif [[ $previous == --study || ($command =~ ^(run|serve)$ && $previous != -*) ]]; then
    configs=$(dirname "$(realpath "$(type -P "$program")")")/../share/vagus/configs
    words=$(find "$configs/" -name '*.toml' -printf '%f\n' 2>/dev/null | sed 's/\.toml$//')
    mapfile -t COMPREPLY < <(compgen -d -- "$word"; compgen -f -X '!*.toml' -- "$word")
  else
    return # Bash offers files.
  fi
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -o filenames -F _vagus vagus vagus-server vagus-client
