# Build from the top of the checkout: docker build --file docker/Dockerfile .
ARG PYTHON_IMAGE=python:3.11-slim
FROM ${PYTHON_IMAGE}
RUN useradd --create-home --uid 10001 kgneo && python -m venv /opt/kgneo
ENV PATH=/opt/kgneo/bin:$PATH PYTHONUNBUFFERED=1

# PyKEEN and PyTorch are nearly all of the image, so they have a layer that a change of kgneo leaves alone.
COPY constraints.txt /source/
RUN pip install --no-cache-dir --no-compile --constraint /source/constraints.txt pykeen
COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt '/source[embed,serve]'

USER 10001
WORKDIR /home/kgneo
ENTRYPOINT ["kgneo"]
CMD ["--help"]
