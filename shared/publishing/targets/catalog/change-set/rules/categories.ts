/** The product categories of AWS's Buyer Guide. */
export const CATEGORIES: readonly string[] = [
  'Backup & Recovery, Data Analytics, High Performance Computing, Migration, Network Infrastructure',
  'Operating Systems, Security, Storage, Agile Lifecycle Management, Application Development',
  'Application Servers, Application Stacks, Continuous Integration and Continuous Delivery',
  'Infrastructure as Code, Issues & Bug Tracking, Monitoring, Log Analysis, Source Control, Testing',
  'Blockchain, Collaboration & Productivity, Contact Center, Content Management, CRM, eCommerce, eLearning',
  'Human Resources, IT Business Management, Business Intelligence, Project Management, ML Solutions',
  'Data Labeling Services, Computer Vision, Natural Language Processing, Speech Recognition, Text, Image',
  'Video, Audio, Structured, Analytics, Applications, Device Connectivity, Device Management',
  'Device Security, Industrial IoT, Smart Home & City, Assessments, Implementation, Managed Services',
  'Premium Support, Training, Desktop Applications, AP and Billing, Application and the Web, Development',
  'CAD and CAM, GIS and Mapping, Illustration and Design, Media and Encoding, Productivity and Collaboration',
  'Security/Storage/Archiving, Utilities, Education & Research, Financial Services',
  'Healthcare & Life Sciences, Media & Entertainment, Industrial, Energy',
].flatMap((line) => line.split(', '));
