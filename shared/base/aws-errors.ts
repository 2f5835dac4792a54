/** For a call's `catch`, where a resource that AWS does not know is an answer and no failure. */
export function unlessNotFound(error: Error): undefined {
  if (error.name !== 'ResourceNotFoundException') throw error;
}
