# .ci/image.py carries out these instructions without Docker. Keep to those it knows.
FROM python:3.11.14-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1
WORKDIR /opt/source
COPY requirements-scale.txt ./
RUN python3 -m venv /opt/polio && /opt/polio/bin/pip install -r requirements-scale.txt
COPY . ./
RUN /opt/polio/bin/pip install --no-deps . && mkdir /opt/cache

FROM python:3.11.14-slim-bookworm
COPY --from=build /opt/polio /opt/polio
COPY --from=build --chown=10001:10001 /opt/cache /opt/cache
# Kernels are compiled at the first start and kept in the volume, since they suit one processor only.
ENV PATH=/opt/polio/bin:$PATH \
    POLIO_HOST=0.0.0.0 \
    POLIO_PORT=8050 \
    POLIO_WORKERS=2 \
    POLIO_CACHE_DIR=/opt/cache \
    NUMBA_CACHE_DIR=/opt/cache/kernels
USER 10001:10001
VOLUME /opt/cache
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=10s --start-period=5m \
    CMD ["python3", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['POLIO_PORT'])); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
CMD ["polio", "serve"]
