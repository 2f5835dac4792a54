#!/usr/bin/env bash
# Makes one signed request with curl, and prints the answer.
#
#   request.sh POST /v1/usage '{"events": [...]}'
#   request.sh GET /v1/usage/summary 'customer=Müller & Co'
#
# It needs STALLKEEPER_URL, which is the stack's ApiUrl, and AWS keys in the environment. For those of a profile:
#   eval "$(aws configure export-credentials --format env)"
set -euo pipefail
export LC_ALL=C

usage='Give a method and a path, then a JSON body for POST or NAME=VALUE pairs for GET.'
method=${1:?$usage}
path=${2:?$usage}
shift 2
: "${STALLKEEPER_URL:?Set it to the ApiUrl of the stack.}"
: "${AWS_ACCESS_KEY_ID:?Export AWS keys first.}" "${AWS_SECRET_ACCESS_KEY:?Export AWS keys first.}"

# AWS encodes a path once more before it checks the signature. curl 7 does not.
if [[ $path == *[^A-Za-z0-9/._~-]* ]]; then
  echo 'Give the query as NAME=VALUE after the path. For an id with other signs than . _ ~ -, use request.py.' >&2
  exit 2
fi

# curl 7 signs a query as it is written, so write it as AWS does: sorted, and with %20 for a space.
encoded() {
  local index character
  for ((index = 0; index < ${#1}; index++)); do
    character=${1:index:1}
    if [[ $character == [A-Za-z0-9._~-] ]]; then printf %s "$character"; else printf %%%02X "'$character"; fi
  done
}

url=${STALLKEEPER_URL%/}$path
options=(--request "$method")
if [[ $method == GET ]]; then
  query=$(for pair; do echo "$(encoded "${pair%%=*}")=$(encoded "${pair#*=}")"; done | sort -t= -k1,1 | paste -sd'&' -)
  url+=${query:+?$query}
else
  options+=(--header 'content-type: application/json' --data-binary "${1:-"{}"}")
fi

# The keys go through standard input, where the machine's other users cannot see them.
{
  echo "user = \"$AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY\""
  if [[ ${AWS_SESSION_TOKEN:-} ]]; then echo "header = \"x-amz-security-token: $AWS_SESSION_TOKEN\""; fi
} | curl --config - --aws-sigv4 aws:amz:us-east-1:execute-api --silent --show-error --fail-with-body \
  --write-out '\n' "${options[@]}" "$url"
