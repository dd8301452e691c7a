#!/bin/sh
# Makes a one-minute test picture with a tone as HLS and as DASH, in three qualities with separate sound.
# Usage: make-ladder.sh FOLDER. A ladder that is already there is kept.
set -eu

folder=${1:?usage: make-ladder.sh FOLDER}
[ ! -f "$folder/ladder/hls/master.m3u8" ] || exit 0
command -v ffmpeg >/dev/null || {
  echo "ffmpeg is missing. Install Debian's package ffmpeg." >&2
  exit 1
}
mkdir -p "$folder"
cd "$folder"
# It gets its name only once it is whole.
work=$(mktemp -d ladder.XXXXXX)
trap 'rm -rf "$work"' EXIT
trap 'exit 1' INT TERM
chmod 755 "$work"
mkdir "$work/hls" "$work/dash"

# One segment is encoded and then repeated, which is quick. The encoder pads it to the stated rate.
set --
index=0
for rung in 320x180:400k 480x270:1200k 640x360:3000k; do
  rate=${rung#*:}
  set -- "$@" -map 0:v "-s:v:$index" "${rung%:*}" "-b:v:$index" "$rate" "-maxrate:v:$index" "$rate" "-bufsize:v:$index" "$rate"
  index=$((index + 1))
done
ffmpeg -nostdin -v error -f lavfi -i testsrc2=size=640x360:rate=15:duration=4 "$@" \
  -c:v libx264 -preset ultrafast -g 60 -x264-params nal-hrd=cbr:scenecut=0 "$work/segment.mkv"
ffmpeg -nostdin -v error -f lavfi -i sine=sample_rate=32000:duration=60 -c:a aac -aac_coder fast -b:a 64k "$work/sound.m4a"

package() {
  ffmpeg -nostdin -v error -stream_loop 14 -i "$work/segment.mkv" -i "$work/sound.m4a" -map 0:v -map 1:a -c copy \
    -b:v:0 400k -b:v:1 1200k -b:v:2 3000k "$@"
}
package -f hls -hls_time 4 -hls_playlist_type vod -master_pl_name master.m3u8 \
  -var_stream_map 'v:0,agroup:sound,name:low v:1,agroup:sound,name:medium v:2,agroup:sound,name:high a:0,agroup:sound,name:audio' \
  -hls_segment_filename "$work/hls/%v-%03d.ts" "$work/hls/%v.m3u8"
package -f dash -seg_duration 4 -adaptation_sets 'id=0,streams=v id=1,streams=a' "$work/dash/stream.mpd"
rm "$work/segment.mkv" "$work/sound.m4a"
# Another command may have been quicker.
mv -T "$work" ladder || [ -f ladder/hls/master.m3u8 ]
