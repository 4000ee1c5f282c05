/** The workload numbers of the four DME jurisdictions. */
const DME_WORKLOADS = ['16013', '17013', '18003', '19003'];

export const isDmeWorkload = (receiver: string): boolean => DME_WORKLOADS.includes(receiver);
