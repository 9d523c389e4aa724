# shellcheck shell=bash
# Completes commands, options and choices from the program's own help, and otherwise file names.
_mlqd() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} help choices=
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$1" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
    else
        help=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null)
        if [[ $word == -* ]]; then
            choices=$(sed -n 's/^  \(-., \|    \)\(--[a-z-]*\).*/\2/p' <<<"$help")
        elif [[ $previous =~ ^--[a-z-]+$ ]]; then
            # They stand as a|b|c, or in the description after a colon, joined by commas.
            choices=$(sed -n -e "s/^ .* $previous \([a-z0-9-]*|[a-z0-9|-]*\)\( .*\|\)$/\1/p" \
                -e "s/^ .* $previous NAME[A-Z|]* .*: \([a-z, -]*\).*/\1/p" <<<"$help" |
                sed 's/ or a $//; s/ or /,/; s/[|,]/ /g')
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _mlqd mlqd
