FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 PIP_NO_CACHE_DIR=1 AUSCULT_DATA_DIR=/data
WORKDIR /src

# First, and from PyTorch's own index: on Linux the default build brings several GB of CUDA.
COPY constraints.txt .
RUN pip install --constraint constraints.txt --no-deps --index-url https://download.pytorch.org/whl/cpu torch

COPY . .
RUN pip install --constraint constraints.txt '.[server,sso]'

RUN useradd --create-home auscult && install -d -o auscult /data
USER auscult
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["auscult", "serve", "--host", "0.0.0.0"]
