"""Users' functions are compiled on their own, and kernels call them by their addresses. So the kernels stay cached."""
