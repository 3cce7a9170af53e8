#!/bin/sh
# Build the image as truespan-check, for `make image-check`. The argument is docker or buildah.
# `make` passes ENGINE, or docker if an engine is running. buildah needs root and debootstrap, and
# builds on a minimal Debian 12 in place of the Python base image. These variables are optional:
#   PYTHON_IMAGE  Another base image.
#   MIRROR        The Debian mirror for debootstrap.
#   PIP_CONF      A pip.conf that names a private package index.
#   PIP_CERT      Certificates for pip, which are copied into the Debian base when it is first built.
set -eu
cd "$(dirname "$0")/.."
engine=$1

set -- --tag truespan-check
[ -z "${PIP_CONF:-}" ] || set -- "$@" --secret "id=pip-conf,src=$PIP_CONF"

if [ "$engine" = docker ]; then
    exec docker build ${PYTHON_IMAGE:+--build-arg "PYTHON_IMAGE=$PYTHON_IMAGE"} "$@" .
fi
if [ "$engine" != buildah ] || ! command -v buildah >/dev/null; then
    echo "build-image.sh: needs a running Docker engine, or buildah and debootstrap" >&2
    exit 1
fi

# The vfs driver and chroot isolation need no kernel feature, so this also works in a container.
export BUILDAH_ISOLATION=chroot
buildah() {
    command buildah --storage-driver vfs "$@"
}

# Debian with Python, from Debian's packages, so that no image registry is needed.
bootstrap() {
    root=$(mktemp -d)
    trap 'rm -rf "$root"' EXIT
    chmod 755 "$root"
    debootstrap --variant=minbase --include=python3,python3-venv,python-is-python3,ca-certificates \
        bookworm "$root" ${MIRROR:+"$MIRROR"}
    rm -f "$root"/var/cache/apt/archives/*.deb
    if [ -n "${PIP_CERT:-}" ]; then
        cp "$PIP_CERT" "$root/etc/ssl/certs/ca-certificates.crt"
    fi
    container=$(buildah from scratch)
    buildah add --quiet "$container" "$root" /
    buildah config --env PIP_CERT=/etc/ssl/certs/ca-certificates.crt "$container"
    buildah commit --quiet --rm "$container" "$1"
}

if [ -z "${PYTHON_IMAGE:-}" ]; then
    PYTHON_IMAGE=localhost/truespan-check-base
    buildah inspect --type image "$PYTHON_IMAGE" >/dev/null 2>&1 || bootstrap "$PYTHON_IMAGE"
    set -- "$@" --pull-never
fi

# Without the limits, buildah asks for higher ones than a container may grant.
buildah bud --format docker --ulimit nofile=4096:4096 --ulimit nproc=4096:4096 \
    --build-arg "PYTHON_IMAGE=$PYTHON_IMAGE" "$@" .
