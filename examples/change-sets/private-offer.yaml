# Lower usage prices on the sandbox's sample product, for one buyer.
# Each publication of this file creates an offer. ../offers/discount.yaml makes the same one, only once.
Catalog: AWSMarketplace
ChangeSetName: Volume prices for 222233334444
ChangeSet:
  - ChangeType: CreateOffer
    ChangeName: Offer
    Entity: { Type: Offer@1.0 }
    DetailsDocument:
      ProductId: prod-exampleacme01

  - ChangeType: UpdateInformation
    Entity: &offer { Type: Offer@1.0, Identifier: $Offer.Entity.Identifier }
    DetailsDocument:
      Name: Acme at volume prices
      Description: A fifth off the public price of every dimension.

  - ChangeType: UpdateTargeting
    Entity: *offer
    DetailsDocument:
      PositiveTargeting:
        BuyerAccounts: ["222233334444"]

  - ChangeType: UpdatePricingTerms
    Entity: *offer
    DetailsDocument:
      PricingModel: Usage
      Terms:
        - Type: UsageBasedPricingTerm
          CurrencyCode: USD
          RateCards:
            - RateCard:
                - { DimensionKey: requests, Price: "0.008" }
                - { DimensionKey: storage_gb, Price: "0.008" }
                - { DimensionKey: seats, Price: "0.008" }

  - ChangeType: UpdateLegalTerms
    Entity: *offer
    DetailsDocument:
      Terms:
        - Type: LegalTerm
          Documents:
            - { Type: StandardEula, Version: "2022-07-14" }

  - ChangeType: UpdateValidityTerms
    Entity: *offer
    DetailsDocument:
      Terms:
        - { Type: ValidityTerm, AgreementDuration: P365D }

  # The last day on which the buyer can accept.
  - ChangeType: UpdateAvailability
    Entity: *offer
    DetailsDocument:
      AvailabilityEndDate: "2030-12-31"

  - ChangeType: ReleaseOffer
    Entity: *offer
    DetailsDocument: {}
