# shellcheck shell=bash
# Named stages that may run side by side. A table of their times is printed when the script ends.

stage_times=$(mktemp)
trap print_stage_times EXIT

# stage NAME COMMAND…
# Each line of the command's output is marked with the name, since other stages may be printing too.
stage() {
    local name=$1 started=$SECONDS status=0 outcome=passed line
    "${@:2}" 2>&1 | while IFS= read -r line || [[ -n $line ]]; do
        printf '[%s] %s\n' "$name" "$line"
    done || status=$?
    if ((status != 0)); then outcome=FAILED; fi
    printf '%-14s %6d %8d  %s\n' "$name" "$started" $((SECONDS - started)) "$outcome" >>"$stage_times"
    return "$status"
}

# side_by_side FUNCTION…
# It waits for all of them even if one fails, so that each can clean up after itself.
side_by_side() {
    local sequence process processes=() status=0
    for sequence in "$@"; do
        "$sequence" &
        processes+=($!)
    done
    for process in "${processes[@]}"; do
        wait "$process" || status=$?
    done
    return "$status"
}

print_stage_times() {
    printf '\n%-14s %6s %8s\n' Stage Start Seconds
    sort -k 2,2n "$stage_times"
    printf '%-14s %6s %8d\n' Total '' "$SECONDS"
    rm -f "$stage_times"
}
