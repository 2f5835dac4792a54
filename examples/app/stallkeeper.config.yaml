# For the sandbox. On AWS, both URLs are your app's own, with https://.
products:
  - name: acme
    productCode: examplecode0000000000acme
    productId: prod-exampleacme01
    signupUrl: http://127.0.0.1:3000/signup
    dimensions:
      reports: { overageOf: report_pack }
notifications:
  webhooks:
    - name: app
      url: http://127.0.0.1:3000/webhooks
      events:
        [Subscription Activated, Subscription Ending, Subscription Ended, Subscription Entitlements Changed]
  email: [sales@example.com]
branding:
  name: Acme Reports
  color: "#0b7261"
  supportUrl: mailto:support@example.com
