#!/bin/sh
# One step of calibrating a SWAT model: sets ALPHA_BF and GW_DELAY in every .gw file.
usage="usage: calibrate.sh DIR ALPHA_BF GW_DELAY [--dry-run]"
spec=$(dirname "$0")/swat.forest
model=${1:?$usage} alpha_bf=${2:?$usage} gw_delay=${3:?$usage}
shift 3

iforest load "$spec" swatICB "$model" |
  jq -c --argjson alpha_bf "$alpha_bf" --argjson gw_delay "$gw_delay" \
    '.rep.gws[] |= (.alpha_bf.value = $alpha_bf | .gw_delay.value = $gw_delay)' |
  iforest store "$spec" swatICB "$model" "$@"
