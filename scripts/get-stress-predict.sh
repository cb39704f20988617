#!/usr/bin/env bash
# Downloads the Stress-Predict data set and makes a study folder of it.
# Usage: scripts/get-stress-predict.sh NEW_FOLDER [SOURCE]
#
# SOURCE is a clone or an unpacked copy of the authors' repository, or its Git address.
# Iqbal et al., "Stress Monitoring Using Wearable Sensors: A Pilot Study and Stress-Predict
# Dataset", Sensors 22(21):8135, 2022. MIT licence.

source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

if (($# < 1 || $# > 2)) || [[ $1 == -* ]]; then
  refuse "Usage: scripts/get-stress-predict.sh NEW_FOLDER [SOURCE]"
fi
out=${1%/}
origin=${2:-https://github.com/italha-d/Stress-Predict-Dataset.git}
[[ ! -e $out ]] || refuse "$out exists already. Name a new folder."

# The study is made beside its place and moved there whole.
mkdir -p "$(dirname "$out")"
work=$(mktemp -d "$out.partial.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir "$work/study"

if [[ ! -d $origin/Raw_data ]]; then
  command -v git >/dev/null || refuse "The download needs git. Install it, or give a SOURCE folder."
  say "Downloading $origin"
  git clone --quiet --depth 1 -- "$origin" "$work/source" || refuse "Cannot download $origin."
  origin=$work/source
fi
seconds=$origin/Processed_data/Improved_All_Combined_hr_rsp_binary.csv
[[ -f $seconds ]] || refuse "$seconds is missing. Expected a copy of the authors' repository."

# The authors label each second: Participant,HR,respr,Time(sec),Label. Each run becomes an interval.
awk -F, '
  function close_run() {
    if (subject != "") printf "S%02d,%d,%d,%s\n", subject, start, last + 1, label ? "stress" : "rest"
  }
  { sub(/\r$/, "") }
  NR == 1 {
    if ($4 != "Time(sec)" || $5 != "Label") exit 1
    print "subject,start_unix,end_unix,label"
  }
  NR == 1 || $4 == "" || $5 == "" { next }
  $1 != subject || $5 + 0 != label || $4 > last + 60 {
    close_run()
    subject = $1
    label = $5 + 0
    start = $4
  }
  { last = $4 }
  END { close_run() }
' "$seconds" >"$work/study/labels.csv" || refuse "$seconds has other columns than expected."

count=0
for folder in "$origin"/Raw_data/S*/; do
  subject=$(basename "$folder")
  if grep -q "^$subject," "$work/study/labels.csv"; then
    cp -R "$folder" "$work/study/$subject"
    count=$((count + 1))
  else
    say "Left out $subject, whom the authors did not label."
  fi
done
((count > 0)) || refuse "$origin/Raw_data holds no labelled subject."
if [[ -f $origin/LICENSE ]]; then cp "$origin/LICENSE" "$work/study"; fi

mv "$work/study" "$out"
say "$out holds $count subjects. Please cite Iqbal et al., Sensors 22(21):8135, 2022. Next:"
say "  scripts/run.sh run configs/lab-hrv.toml --data $out"
