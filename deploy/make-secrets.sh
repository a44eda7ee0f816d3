#!/bin/sh
# Makes the tokens and passwords that compose.yaml mounts. The arguments are the command that runs
# Gearwarden, such as: deploy/make-secrets.sh docker run --rm gearwarden
set -eu
[ $# -gt 0 ] || set -- gearwarden
folder="$(dirname "$0")/secrets"
if [ -e "$folder" ]; then
  echo "$folder exists. Remove it to make new secrets." >&2
  exit 1
fi

# The folder keeps other users out. Its files are open, as each container has a user of its own.
umask 022
mkdir -m 700 "$folder"
trap 'rm -r "$folder"' EXIT
for grant in admin:write prometheus:read; do
  name="${grant%:*}"
  "$@" token new "$name" --role "${grant#*:}" >"$folder/$name-token" 2>"$folder/said" ||
    { cat "$folder/said" >&2; exit 1; }
  grep "^$grant:" "$folder/said" >>"$folder/tokens"
done
rm "$folder/said"
for name in redis grafana; do
  od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$folder/$name-password"
done
trap - EXIT
echo "Made $folder. Sign in with the token in admin-token."
