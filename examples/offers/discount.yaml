# A fifth off the public prices of the sandbox's sample product, for one buyer.
kind: PrivateOffer
name: Globex volume prices # With the product, this is how the offer is found again.
product: acme
buyers: ["222233334444"]
expires: 2030-12-31 # The last day to accept.
duration: P12M
discount: 20%
