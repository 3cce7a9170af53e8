# One image for the API (`serve`, the default) and the workers (`worker`). See docs/operations.md.
ARG PYTHON_IMAGE=python:3.11-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
RUN python -m venv /opt/truespan
WORKDIR /source
COPY pyproject.toml constraints.txt README.md LICENSE ./
COPY app ./app
# The optional secret is a pip.conf that names a private index. It stays out of every layer.
RUN --mount=type=cache,target=/root/.cache/pip \
    --mount=type=secret,id=pip-conf,target=/etc/pip.conf \
    /opt/truespan/bin/pip install --constraint constraints.txt .

FROM ${PYTHON_IMAGE}
# numba uses a cached kernel only on the CPU that it was compiled for, so compile for any.
ARG KERNEL_CPU=generic
ENV PATH=/opt/truespan/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CPU_NAME=${KERNEL_CPU} \
    NUMBA_CPU_FEATURES="" \
    NUMBA_CACHE_DIR=/var/cache/truespan/kernels \
    XDG_CACHE_HOME=/var/cache/truespan \
    TRUESPAN_DATA_DIR=/var/lib/truespan
# numba ignores a cache folder that it cannot write to, even to read from it.
RUN useradd --uid 10001 --user-group --no-log-init --home-dir /var/lib/truespan truespan \
    && install -d -o truespan -g truespan /var/cache/truespan /var/lib/truespan
COPY --from=build /opt/truespan /opt/truespan
USER 10001:10001
WORKDIR /var/lib/truespan
RUN truespan compile

EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
ENTRYPOINT ["truespan"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
