# Gives an empty volume a configuration, and then becomes claimgate, so that signals reach it.
set -eu
if [ "$*" = run ] && [ ! -e claimgate.yaml ]; then
  claimgate init >&2
  # A published port does not reach the container's loopback.
  sed -i "/^sftp:/s/127\.0\.0\.1/${SFTP_HOST:-0.0.0.0}/; /^sftp:/s/2222/${SFTP_PORT:-2222}/" claimgate.yaml
  sed -i "/^http:/s/127\.0\.0\.1/${HTTP_HOST:-0.0.0.0}/; /^http:/s/8080/${HTTP_PORT:-8080}/" claimgate.yaml
fi
exec claimgate "$@"
